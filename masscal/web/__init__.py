"""The web application. A page reads a request, calls the record, and shows what comes back."""
