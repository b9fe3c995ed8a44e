"""HTTP routes and sockets. They validate and delegate."""
