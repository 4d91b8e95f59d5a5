"""The light cone of each term of an observable, a plan for each cone, and running those."""
