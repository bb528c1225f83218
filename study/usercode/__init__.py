"""What any code of the user's needs: importing it, hashing it, sending it, and following its files."""
