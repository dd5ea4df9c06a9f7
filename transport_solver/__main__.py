from transport_solver.cli import main

main()
