"""What the methods are made of. Nothing here chooses between bounds or imports a method."""
