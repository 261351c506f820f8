"""The application behind both front ends. It has no Qt in it, and it alone decides what a user's action does."""
