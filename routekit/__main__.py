from routekit.cli import main

if __name__ == "__main__":
    try:
        main()
    finally:
        # After a Ctrl-C that passed through exec, as in an import, `python -m` would end by
        # SIGINT whatever the exit status. Another exec makes it forget.
        exec("")
