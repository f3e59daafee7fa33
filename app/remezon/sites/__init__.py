"""How the ground at a place amplifies the motion of engineering bedrock."""
