"""The sentences from which a lesson is made, by the kind of the edit."""

# For each kind of operation: what to say if it is missing, and if it is one too many.
OPERATIONS = {
    "root": (
        "{wrong} stands where its square root belongs.",
        "The square root in {wrong} is one too many.",
    ),
    "square": (
        "{wrong} stands where its square belongs.",
        "The square in {wrong} is one too many.",
    ),
    "power": ("{wrong} must be raised to a power.", "{wrong} needs no power."),
    "sign": ("{wrong} has the wrong sign.",) * 2,
    "one": ("{wrong} is off by one. Count a small case by hand.",) * 2,
    "unit": ("{wrong} is off by exactly 1: a term is left out, or is one too many.",)
    * 2,
    "two": ("{wrong} is off by a factor of 2.",) * 2,
    "absolute": (
        "{wrong} can be negative, and only its size should count.",
        "{wrong} throws away a sign that matters.",
    ),
    "positive part": (
        "{wrong} can be negative, and only its positive part should count.",
        "{wrong} cuts off negative values that must be kept.",
    ),
    "cap": ("{wrong} can pass 1, which a probability cannot.", "{wrong} needs no cap."),
    "bound": (
        "{wrong} is only one side of the matter: a floor, a cap or the other case of a "
        "maximum or minimum is left out{about}.",
        "{wrong} cuts off values that must be kept.",
    ),
    "reciprocal": ("{wrong} is upside down: you need its reciprocal.",) * 2,
    "complement": ("{wrong} is the complement of the share that you need.",) * 2,
    "negation": ("{wrong} picks the entries that should be left out.",) * 2,
    "exp": (
        "{wrong} is a logarithm, and is used as the quantity itself.",
        "{wrong} undoes a logarithm that is still needed.",
    ),
    "log": (
        "{wrong} is used where its logarithm belongs.",
        "{wrong} takes a logarithm where the quantity itself belongs.",
    ),
    "percent": ("{wrong} is off by a factor of 100: percent against fractions.",) * 2,
    "quantile": (
        "{wrong} mixes up a standard error and the half-width of a 95% interval.",
    )
    * 2,
    "two tails": (
        "{wrong} leaves out that a two-sided interval has half of the rest in each "
        "tail.",
        "{wrong} splits the level between two tails, where there is one.",
    ),
    "transpose": (
        "In {wrong}, rows and columns have changed places. A matrix and its transpose "
        "act differently: with draws in rows, L z becomes z Lᵀ.",
    )
    * 2,
    "cumulative": (
        "{wrong} holds single steps, where their running total belongs.",
        "{wrong} adds up values that must stay apart.",
    ),
    "increments": (
        "{wrong} is measured from the start, where the change over one step belongs.",
        "{wrong} is the change over one step, where the total belongs.",
    ),
    "sort": (
        "{wrong} is used as if it were sorted, and it is not.",
        "{wrong} sorts values whose given order matters.",
    ),
    "backwards": ("{wrong} runs in the reverse of the order that is needed.",) * 2,
    "copy": (
        "{wrong} shares its array with another variable, so a change to one changes "
        "both. It needs a copy.",
        "{wrong} works on a copy, so the change is lost.",
    ),
    "average": (
        "{wrong} is used value by value, where its average belongs.",
        "{wrong} averages too early: each value must be used by itself.",
    ),
    "centring": (
        "{wrong} must be measured from its mean, as a fit with an intercept does.",
        "{wrong} takes off a mean that must stay.",
    ),
    "first entry": (
        "{wrong} includes a first entry that does not belong.",
        "{wrong} leaves out the first entry.",
    ),
    "last entry": (
        "{wrong} includes a last entry that does not belong.",
        "{wrong} leaves out the last entry.",
    ),
    "selection": (
        "{wrong} takes all the entries, where only some belong.",
        "{wrong} takes only some entries, where all belong.",
    ),
    "rounding": (
        "{wrong} is used unrounded, where a whole number belongs.",
        "{wrong} rounds a number that must stay as it is.",
    ),
    "condition": (
        "{wrong} is only part of the condition: another requirement is left "
        "out{about}.",
        "The condition asks too much: {part} does not belong in it.",
    ),
    "case": (
        "A case that needs its own treatment is not told apart{about}.",
        "{part} makes a special case of one that is not.",
    ),
    "errors": (
        "{wrong} adds or averages standard errors. It is variances that add: square, "
        "combine, and then take the root.",
        "{wrong} combines squares, where the values themselves add.",
    ),
    "item": (
        "{wrong} lacks one of its entries.",
        "{part} does not belong in the list.",
    ),
    "step": (
        "{wrong} is used before a step that it needs.",
        "{wrong} has a step too many.",
    ),
    "statement": ("A step is left out{about}.", "This step does not belong."),
    "accumulation": (
        "Each pass of the loop overwrites this value, where it must build on the last.",
        "This value builds up over the loop, where each pass must start afresh.",
    ),
}
# What to say where one thing stands in the place of another.
CHOICES = {
    "sign": "A sign is wrong in {wrong}. Derive that term again, and see which way it "
    "must push the result.",
    "inverted": "{wrong} is the wrong way up: it multiplies by what it should divide "
    "by, or the reverse.",
    "operator": "{wrong} combines its two parts with the wrong operation.",
    "division": "{wrong} uses the wrong division: `//` rounds down, and `/` does not.",
    "tie": "{wrong} treats a tie wrongly. See what the statement says of equal values.",
    "direction": "The comparison {wrong} points the wrong way.",
    "order": "The entries of {wrong} are in the wrong order.",
    "arguments": "The arguments of {wrong} are in the wrong order.",
    "one": "{wrong} is off by one. Count a small case by hand, with both its ends.",
    "two": "{wrong} is off by a factor of 2.",
    "number": "The number {wrong} is not the right one.",
    "quantile": "{wrong} is not the quantile of a 95% interval.",
    "index": "{wrong} picks the wrong entries. Follow the indices on a small array.",
    "axis": "{wrong} works along the wrong axis. Check which axis runs over the paths, "
    "and which over dates or other columns.",
    "layout": "{wrong} groups the wrong entries: NumPy fills the last axis first, so "
    "neighbours end up in one row.",
    "ddof": "{wrong} divides by the wrong count. A sample variance divides by n − 1 "
    "(`ddof=1`), and that of a whole distribution by n (`ddof=0`).",
    "spread": "{wrong} mixes up the variance and its root, the standard deviation.",
    "total": "{wrong} mixes up a sum and a mean.",
    "extreme": "{wrong} mixes up the largest and the smallest.",
    "rounding": "{wrong} rounds the wrong way. A count that must be enough is rounded "
    "up.",
    "distribution": "{wrong} is the wrong function of the distribution: tell apart its "
    "density, its lower tail, its upper tail and its quantile.",
    "tolerance": "The tolerance {wrong} is too loose for this input. A small absolute "
    "error can be a large relative one.",
    "repeats": "{wrong} treats repeated values wrongly: `unique` keeps one of each.",
    "logarithm": "{wrong} is not the logarithm that is needed: check its base.",
    "draws": "{wrong} mixes up uniform and normal draws.",
    "function": "{wrong} is not the operation that the formula asks for.",
    "transpose": OPERATIONS["transpose"][0],
    "brackets": "The brackets in {wrong} are misplaced, so an operation reaches too "
    "many terms or too few.",
    "reach": "In {wrong}, the function covers too much or too little: a part belongs "
    "on the other side of its bracket.",
    "nesting": "{wrong} takes its two steps in the wrong order. A function of an "
    "average is not the average of the function.",
    "sequence": "Two steps are in the wrong order, so one uses a value from after an "
    "update where it needs the one from before, or the reverse.",
    "standard error": "{wrong} is not the error of your estimate. That is the spread "
    "of the very values that you average, over the root of their number, provided that "
    "they are independent.",
}
BROWNIAN = "A Brownian step has variance Δt, so its size goes with √Δt."
ROOT_N = (
    "A standard error is the spread of the independent values that are averaged, over "
    "the root of their number. A pair, a group or a replicate counts as one value."
)
VARIANCE = "Keep a variance apart from its root, the standard deviation."
SAME_SCALE = "Whatever scales an estimate scales its standard error too."
