"""What all procedures share: options, the window, estimates, caveats and the result."""
