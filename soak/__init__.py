"""Random problems whose outcome is known, judged by code that shares nothing with the library."""
