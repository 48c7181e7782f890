(* Signals that depend on time alone. A source's time is zero on its first call,
   during Reset, and on the first call after it. *)

// The time since the start. With a Period, the time since the start of this cycle.
FUNCTION_BLOCK SourceClock
VAR_INPUT
    Period : TIME;                  // zero never repeats
    Reset  : BOOL;
END_VAR
VAR_OUTPUT
    Elapsed : TIME;
END_VAR
VAR
    Running : BOOL;
END_VAR

ASSERT(Period = T#0s OR Period >= STEP_TIME() + STEP_TIME(), 'a source needs a period of at least two steps');
IF Running AND NOT Reset THEN
    Elapsed := Elapsed + STEP_TIME();
ELSE
    Elapsed := T#0s;
END_IF;
Running := NOT Reset;

WHILE Period > T#0s AND Elapsed >= Period DO
    Elapsed := Elapsed - Period;
END_WHILE;
END_FUNCTION_BLOCK

// Initial until Delay has passed, and Target from then on.
FUNCTION_BLOCK StepSource
VAR_INPUT
    Initial : REAL;
    Target  : REAL := 1.0;
    Delay   : TIME := T#1s;
    Reset   : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Clock : SourceClock;
END_VAR

Clock(Reset := Reset);
Out := SEL(Clock.Elapsed >= Delay AND NOT Reset, Initial, Target);
END_FUNCTION_BLOCK

// TRUE for the first Duty per cent of each period.
FUNCTION_BLOCK PulseTrain
VAR_INPUT
    Period : TIME := T#1s;
    Duty   : REAL := 50.0;          // %
    Reset  : BOOL;                  // no pulse while TRUE
END_VAR
VAR_OUTPUT
    Out : BOOL;
END_VAR
VAR
    Clock : SourceClock;
END_VAR

ASSERT(Period > T#0s, 'PulseTrain: Period must be above zero');
Clock(Period := Period, Reset := Reset);
Out := NOT Reset AND 100.0 * TIME_TO_LREAL(Clock.Elapsed) < REAL_TO_LREAL(Duty) * TIME_TO_LREAL(Period);
END_FUNCTION_BLOCK

// High for the first half of each period, and Low for the second.
FUNCTION_BLOCK SquareWave
VAR_INPUT
    Period : TIME := T#1s;
    Low    : REAL;
    High   : REAL := 1.0;
    Reset  : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Clock : SourceClock;
END_VAR

ASSERT(Period > T#0s, 'SquareWave: Period must be above zero');
Clock(Period := Period, Reset := Reset);
Out := SEL(Clock.Elapsed + Clock.Elapsed < Period, Low, High);
END_FUNCTION_BLOCK

// Offset + Amplitude · sin(360° · t / Period + Phase).
FUNCTION_BLOCK SineWave
VAR_INPUT
    Period    : TIME := T#1s;
    Amplitude : REAL := 1.0;
    Offset    : REAL;
    Phase     : REAL;               // degrees
    Reset     : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR CONSTANT
    FULL_TURN : LREAL := 6.283185307179586;
END_VAR
VAR
    Clock : SourceClock;
END_VAR
VAR_TEMP
    Turns : LREAL;
END_VAR

ASSERT(Period > T#0s, 'SineWave: Period must be above zero');
Clock(Period := Period, Reset := Reset);
Turns := TIME_TO_LREAL(Clock.Elapsed) / TIME_TO_LREAL(Period) + REAL_TO_LREAL(Phase) / 360.0;
Out := Offset + Amplitude * LREAL_TO_REAL(SIN(FULL_TURN * Turns));
END_FUNCTION_BLOCK

// Rises from Low to High in RampTime, drops back, and rests at Low for Pause.
FUNCTION_BLOCK SawtoothWave
VAR_INPUT
    RampTime : TIME := T#1s;
    Pause    : TIME;
    Low      : REAL;
    High     : REAL := 1.0;
    Reset    : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Clock : SourceClock;
END_VAR

ASSERT(RampTime >= STEP_TIME() + STEP_TIME(), 'SawtoothWave: RampTime must be at least two steps');
ASSERT(Pause >= T#0s, 'SawtoothWave: Pause must not be negative');
Clock(Period := RampTime + Pause, Reset := Reset);
IF Clock.Elapsed < RampTime THEN
    Out := Low + (High - Low) * LREAL_TO_REAL(TIME_TO_LREAL(Clock.Elapsed) / TIME_TO_LREAL(RampTime));
ELSE
    Out := Low;
END_IF;
END_FUNCTION_BLOCK

// Straight lines between points in time. It holds the last value.
FUNCTION_BLOCK ProfileSource
VAR_INPUT
    Table  : PointTable;            // X in seconds
    Period : TIME;                  // starts again after this long; zero never does
    Reset  : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Clock : SourceClock;
END_VAR

Clock(Period := Period, Reset := Reset);
Out := TableValue(Table, LREAL_TO_REAL(TIME_TO_LREAL(Clock.Elapsed) / 1000.0));
END_FUNCTION_BLOCK
