"""The lists of words that decide which parts an analysis has, and so are read first."""

from harness.core.errors import DeckError, Faults
from harness.deck.document import Text
from harness.deck.schema import Deck, Values, shape_written, texts_of
from harness.models.loader import Model
from harness.models.registry.catalog import Registry
from harness.models.registry.declarations import PartList
from harness.problem.choices import option_word

#: Each part is traced by itself, so a list of thousands would never load.
_MOST_PARTS = 50


def laid_out(deck: Deck, model: Model, faults: Faults) -> Registry:
    """The registry, with the parts that the deck lists. A faulty list ends the reading, since it
    would make most other names unknown."""
    bare, layout = model.registry(), {}
    given = {bare.main_name(name.text): (name, v) for name, v in [*deck.inputs, *deck.overrides]}
    for main, listing in bare.part_lists.items():
        name, values = given.get(main, (Text(main, deck.place), []))
        with faults.at(name.place, name.text):
            layout[main] = part_list_value(values, listing)
        if main not in layout:
            faults.raise_any()
    return model.registry(layout)


def part_list_value(values: Values, listing: PartList) -> str:
    texts = texts_of(values)
    if isinstance(values, Text):  # as a result states it
        texts = [Text(word.strip(), values.place) for word in values.text.split(",")]
    if not texts or len(shape_written(values)) > 1:
        remedy = f"Give it under `inputs`, as in [{PartList.BETWEEN.join(listing.kinds)}]."
        raise DeckError(f"it needs a plain list, with the kind of each {listing.stem}. {remedy}")
    if len(texts) > _MOST_PARTS:
        raise DeckError(f"it passes the limit of {_MOST_PARTS} entries. Use fewer.")
    return PartList.BETWEEN.join(str(option_word(text, listing.choices)) for text in texts)
