"""MPS files with the aux files of MibS and BOBILib."""
