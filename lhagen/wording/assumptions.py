"""What lhagen says of a source as it reads it: what it assumes, and what the options do."""

TEMPLATES: dict[str, str | tuple[str, ...]] = {
    "assumption/text": "{text}",
}
