"""What a path says about a file of systemd's."""


def belongs_to_timer(path: str) -> bool:
    """Whether it is a timer unit or lies in a folder of drop-ins for timers, whatever it holds."""
    folder, _, name = path.rpartition("/")
    return name.endswith(".timer") or is_drop_in_folder(folder.rpartition("/")[2])


def is_drop_in_folder(name: str) -> bool:
    """Whether a folder of that name holds drop-ins for some timers, or for all."""
    return name == "timer.d" or name.endswith(".timer.d")
