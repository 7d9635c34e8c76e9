"""The codes of reading any table, a sample sheet or a design."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {
    "unread-rows": Kind(
        "Filled rows were not read as part of the table.", "Check that they hold no data."
    ),
    "unused-column": Kind(
        "A column that was not used seems to hold results, Cts, validity or targets.",
        "Check that the right column was read. If the other one is right, name it.",
    ),
    "columns-guessed": Kind(
        "What a column holds was told from its cells, for lack of a known heading.",
        "Check the guess, or give the column a known heading.",
    ),
    "code-page": Kind(
        "The file is not Unicode, so the spelling of an id is a guess.", "Save the file as UTF-8."
    ),
    "not-a-sample": Kind(
        "Places of a sample sheet hold a control or no tube, and were left out.",
        "Check that none of them holds a sample.",
    ),
    "may-be-control": Kind(
        "A name among the samples looks like a control's, and was read as a sample.",
        "If it is a control, take its row out, or declare your lab's names for controls.",
        hint="Declare such names with {positive_control_names} and {negative_control_names}.",
    ),
    "tube-not-read": Kind(
        "The scanner read no barcode in some places, which were left out.",
        "If a tube stands in one of them, scan the rack again or type its barcode in.",
    ),
    "well-unknown": Kind(
        "Some samples have no clear well or plate.",
        "Fill them in, or place the tubes as the message says.",
    ),
    "volume-unknown": Kind(
        "Some samples have no clear volume, so theirs is not checked.",
        "Fill in their volumes, or look at the tubes.",
    ),
    "input-warning": Kind(
        "Some other doubt about a file, or a sentence that a program gave with the results.",
        "Read the message, and check the input.",
    ),
    "design-orientation": Kind(
        "A design's matrix is square, and does not say whether its rows are pools or samples.",
        "Check one sample's pools against the tool that made it, and state what a row is.",
        hint="Say what a row is with {orientation:pools} or {orientation:samples}.",
    ),
    "design-code-page": Kind(
        "A design file is not Unicode, so the spelling of an id is a guess.",
        "If the id looks wrong, save the file as UTF-8.",
    ),
}
