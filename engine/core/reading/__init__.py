"""What an import decided, and which of its guesses are worth a question."""
