"""The parts of the page for a visitor's own files.

Uploads, and all that is computed from them, live in that visitor's session alone: never in the shared
cache, the address, a log or a file.
"""
