"""The keys that every Modbus map and link has."""

from parts import Keys, choice, flag, positive, time, whole, word

TYPES = ["BOOL", "INT", "UINT", "DINT", "UDINT", "REAL"]
WORD_ORDER = choice("A 32-bit value's bytes on the wire, A being the highest.", "ABCD", "CDAB", "BADC", "DCBA")

REGISTER: Keys = {
    "coil": word("Its address among the coils."),
    "discrete": word("Its address among the discrete inputs."),
    "holding": word("Its address among the holding registers."),
    "input": word("Its address among the input registers."),
    "type": choice("How a register codes the value.", *TYPES, *map(str.lower, TYPES)),
    "scale": positive("The value of one count. Default 1."),
    "word_order": WORD_ORDER,
}

LAYOUT: Keys = {"address_base": choice("What the addresses count from. Default 0.", 0, 1), "word_order": WORD_ORDER}

SERIAL_LINE: Keys = {
    "baud": whole("A serial port's speed. Default 19200.", 300, 4_000_000),
    "parity": choice("A serial port's parity. Default even.", "none", "even", "odd"),
    "stop_bits": choice("A serial port's stop bits. Default 1.", 1, 2),
    "frame_gap": time("The silence before a request, where the standard's is too short."),
    "echo": flag("Whether the adapter hears what it sends. If not given, the first reply shows it."),
}
