"""What a company's server needs round the pages: settings, sign-in, guards and logs."""
