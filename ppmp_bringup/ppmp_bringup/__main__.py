from ppmp_bringup.cli import main

main()
