from ppmp.commands.cli import main

main()
