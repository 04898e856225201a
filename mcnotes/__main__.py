"""`python -m mcnotes` is the `mcnotes` command."""

if __name__ == "__main__":
    from mcnotes.course.cli import main

    raise SystemExit(main())
