"""`python -m switchsim`."""

from switchsim.cli import main

if __name__ == "__main__":
    main()
