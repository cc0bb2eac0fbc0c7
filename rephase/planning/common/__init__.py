"""What the problems share. Nothing here imports a problem."""
