"""Small things that every layer uses. None of them is part of the public interface."""
