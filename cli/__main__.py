from daywell.cli import main

main()
