from masscal.cli import main

main()
