"""Pictures of runs, studies and methods. Internal to `escrk plot`."""
