"""What makes the dock work. It is loaded when the dock is first used, since it needs the heavy packages."""
