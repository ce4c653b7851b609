"""What every layer needs: checks on arguments, atomic files, extras and progress."""
