"""The code behind bench/run. Start reading at `command_line`."""
