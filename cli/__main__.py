from . import main

main(prog_name="river-explorer")
