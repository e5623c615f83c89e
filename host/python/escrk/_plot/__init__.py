"""Pictures of runs, studies, methods and materials. Nothing here needs the extension."""
