"""Scene files: our own tables, MoveIt planning scenes, cuRobo worlds and robots, URDFs and SRDFs."""
