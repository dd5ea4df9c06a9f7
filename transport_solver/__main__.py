from transport_solver.lab.cli import main

main()
