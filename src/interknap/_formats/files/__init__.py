"""What every format needs: bytes in and out, text, numbers, and limits on size."""
