from morphquad_backend.cli import main

main()
