"""What every page shares: the request, its language and the templates."""
