"""What to tell a player whose instrument goes lower than the settings do."""

from midiconv.notes import note_name


def below_the_range(key: int) -> str:
    name = note_name(key)
    return (
        f"{name} was heard, which is below the range. "
        f'Set tracking.lowest_note to "{name}" or lower, or choose another instrument.'
    )
