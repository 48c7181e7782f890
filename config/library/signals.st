(* Scaling, comparing and delaying signals. *)

TYPE
    // Points with straight lines between them. Two points with the same X make a jump.
    PointTable : STRUCT
        Count : INT;                // how many points are in use
        X     : ARRAY[1..32] OF REAL;
        Y     : ARRAY[1..32] OF REAL;
    END_STRUCT;
END_TYPE

// The table's Y at X. Beyond either end it gives the value at that end.
FUNCTION TableValue : REAL
VAR_IN_OUT
    Table : PointTable;             // only read; this saves a copy
END_VAR
VAR_INPUT
    X : REAL;
END_VAR
VAR
    I     : INT;
    Below : INT;                    // the last point at or before X
    Share : REAL;
END_VAR

ASSERT(Table.Count >= 2 AND Table.Count <= 32, 'a PointTable needs a Count from 2 to 32');
FOR I := 1 TO Table.Count DO
    ASSERT(Table.X[I] >= Table.X[MAX(I - 1, 1)], 'the X values of a PointTable must not fall; check its Count too');
    IF Table.X[I] <= X THEN
        Below := I;
    END_IF;
END_FOR;

IF Below = 0 THEN
    TableValue := Table.Y[1];
ELSIF Below = Table.Count THEN
    TableValue := Table.Y[Below];
ELSE
    Share := (X - Table.X[Below]) / (Table.X[Below + 1] - Table.X[Below]);
    TableValue := Table.Y[Below] + Share * (Table.Y[Below + 1] - Table.Y[Below]);
END_IF;
END_FUNCTION

// The straight line through two points, held between them. Either range may fall.
FUNCTION_BLOCK LinearScale
VAR_INPUT
    In      : REAL;
    InLow   : REAL;
    InHigh  : REAL := 1.0;
    OutLow  : REAL;                 // the output at InLow
    OutHigh : REAL := 100.0;        // the output at InHigh
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR_TEMP
    Share : LREAL;
END_VAR

ASSERT(InLow <> InHigh, 'LinearScale: InLow and InHigh must differ');
Share := LIMIT(0.0, REAL_TO_LREAL(In - InLow) / REAL_TO_LREAL(InHigh - InLow), 1.0);
Out := LREAL_TO_REAL((1.0 - Share) * REAL_TO_LREAL(OutLow) + Share * REAL_TO_LREAL(OutHigh));
END_FUNCTION_BLOCK

// A characteristic given as a table, held at its ends.
FUNCTION_BLOCK TableScale
VAR_INPUT
    In    : REAL;
    Table : PointTable;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR

Out := TableValue(Table, In);
END_FUNCTION_BLOCK

// On above Threshold; off below Threshold - Hysteresis.
FUNCTION_BLOCK HighComparator
VAR_INPUT
    In         : REAL;
    Threshold  : REAL;
    Hysteresis : REAL;
    Reset      : BOOL;
END_VAR
VAR_OUTPUT
    Out : BOOL;
END_VAR

ASSERT(Hysteresis >= 0.0, 'HighComparator: Hysteresis must not be negative');
IF Reset OR In < Threshold - Hysteresis THEN
    Out := FALSE;
ELSIF In > Threshold THEN
    Out := TRUE;
END_IF;
END_FUNCTION_BLOCK

// On below Threshold; off above Threshold + Hysteresis.
FUNCTION_BLOCK LowComparator
VAR_INPUT
    In         : REAL;
    Threshold  : REAL;
    Hysteresis : REAL;
    Reset      : BOOL;
END_VAR
VAR_OUTPUT
    Out : BOOL;
END_VAR

ASSERT(Hysteresis >= 0.0, 'LowComparator: Hysteresis must not be negative');
IF Reset OR In > Threshold + Hysteresis THEN
    Out := FALSE;
ELSIF In < Threshold THEN
    Out := TRUE;
END_IF;
END_FUNCTION_BLOCK

// On once the input has been on for Delay without a break, as TON is.
FUNCTION_BLOCK OnDelay
VAR_INPUT
    In    : BOOL;
    Delay : TIME := T#1s;
    Reset : BOOL;
END_VAR
VAR_OUTPUT
    Out       : BOOL;
    Remaining : TIME;
END_VAR
VAR
    Timer : TON;
END_VAR

ASSERT(Delay >= T#0s, 'OnDelay: Delay must not be negative');
Timer(IN := In AND NOT Reset, PT := Delay);
Out := Timer.Q;
Remaining := SEL(Out, Delay - Timer.ET, T#0s);
END_FUNCTION_BLOCK
