"""Della Croce and Scatamacchia's method (Mathematical Programming 183, 2020), on HiGHS."""
