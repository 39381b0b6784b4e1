"""The one gate from NetworkX graphs to arrays, and the view back."""
