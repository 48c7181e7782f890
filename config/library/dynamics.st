(* Lags, delays and ramps.

   The whole library keeps to these rules:
   - Call a block once a step. It holds its inputs through the step, and gives
     its outputs as they are at the end of it.
   - It starts from its initial state on the first call, and stays there for as
     long as Reset is TRUE.
   - State is LREAL, because a REAL stalls when a step adds less than its last digit. *)

// The length of one step, in seconds.
FUNCTION StepSeconds : LREAL
StepSeconds := TIME_TO_LREAL(STEP_TIME()) / 1000.0;
END_FUNCTION

// The length of one step as a share of a duration, which must not be zero.
FUNCTION StepShare : LREAL
VAR_INPUT
    Duration : TIME;
END_VAR
StepShare := TIME_TO_LREAL(STEP_TIME()) / TIME_TO_LREAL(Duration);
END_FUNCTION

// A value moved towards its target by at most Stride.
FUNCTION MoveTowards : LREAL
VAR_INPUT
    Value, Target, Stride : LREAL;
END_VAR
// The margin keeps rounding from adding a step to a full stroke.
IF ABS(Target - Value) <= Stride * 1.0001 THEN
    MoveTowards := Target;
ELSIF Target > Value THEN
    MoveTowards := Value + Stride;
ELSE
    MoveTowards := Value - Stride;
END_IF;
END_FUNCTION

// Gain / (T·s + 1), exact at any step length.
FUNCTION_BLOCK FirstOrderLag
VAR_INPUT
    In           : REAL;
    Gain         : REAL := 1.0;
    TimeConstant : TIME := T#1s;    // zero gives no lag
    Initial      : REAL;
    Reset        : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Started : BOOL;
    State   : LREAL;
END_VAR
VAR_TEMP
    Target : LREAL;
END_VAR

ASSERT(TimeConstant >= T#0s, 'FirstOrderLag: TimeConstant must not be negative');
IF Reset OR NOT Started THEN
    State := REAL_TO_LREAL(Initial);
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    Target := REAL_TO_LREAL(Gain) * REAL_TO_LREAL(In);
    IF TimeConstant = T#0s THEN
        State := Target;
    ELSE
        State := Target + (State - Target) * EXP(-StepShare(TimeConstant));
    END_IF;
END_IF;
Out := LREAL_TO_REAL(State);
END_FUNCTION_BLOCK

// Gain / (T²·s² + 2·Damping·T·s + 1), exact at any step length. It starts at rest.
FUNCTION_BLOCK SecondOrderLag
VAR_INPUT
    In           : REAL;
    Gain         : REAL := 1.0;
    TimeConstant : TIME := T#1s;
    Damping      : REAL := 1.0;     // below 1 it overshoots
    Initial      : REAL;
    Reset        : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Started : BOOL;
    State   : LREAL;
    Slope   : LREAL;                // per time constant
END_VAR
VAR_TEMP
    H, Xi, Root, Slow, Fast, Even, Odd, Target, Offset : LREAL;
END_VAR

ASSERT(TimeConstant > T#0s, 'SecondOrderLag: TimeConstant must be above zero');
ASSERT(Damping >= 0.0, 'SecondOrderLag: Damping must not be negative');
IF Reset OR NOT Started THEN
    State := REAL_TO_LREAL(Initial);
    Slope := 0.0;
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    // Even and Odd are the two free motions, after one step.
    H := StepShare(TimeConstant);
    Xi := REAL_TO_LREAL(Damping);
    Root := SQRT(ABS(1.0 - Xi * Xi));
    IF Xi < 1.0 THEN
        Even := EXP(-Xi * H) * COS(Root * H);
        Odd := EXP(-Xi * H) * SIN(Root * H) / Root;
    ELSIF Xi > 1.0 THEN
        Slow := EXP(-H / (Xi + Root));
        Fast := EXP(-H * (Xi + Root));
        Even := (Slow + Fast) / 2.0;
        Odd := (Slow - Fast) / (2.0 * Root);
    ELSE
        Even := EXP(-H);
        Odd := H * Even;
    END_IF;

    Target := REAL_TO_LREAL(Gain) * REAL_TO_LREAL(In);
    Offset := State - Target;
    State := Target + Even * Offset + Odd * (Xi * Offset + Slope);
    Slope := Even * Slope - Odd * (Offset + Xi * Slope);
END_IF;
Out := LREAL_TO_REAL(State);
END_FUNCTION_BLOCK

// The input as it was Delay ago, to the nearest step.
FUNCTION_BLOCK DeadTime
VAR_INPUT
    In      : REAL;
    Delay   : TIME := T#1s;
    Initial : REAL;                 // the output until the first input arrives
    Reset   : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR CONSTANT
    SLOTS : DINT := 10000;
END_VAR
VAR
    Started : BOOL;
    Earlier : REAL;                 // stands for every input before the first
    History : ARRAY[0..9999] OF REAL;
    Next    : DINT;
    Stored  : DINT;
END_VAR
VAR_TEMP
    Length : LREAL;
    Back   : DINT;
END_VAR

Length := TIME_TO_LREAL(Delay) / TIME_TO_LREAL(STEP_TIME());
ASSERT(Length >= 0.0, 'DeadTime: Delay must not be negative');
ASSERT(Length <= DINT_TO_LREAL(SLOTS), 'DeadTime: Delay is over 10000 steps; lengthen the step, or put two in series');
IF Reset OR NOT Started THEN
    Earlier := Initial;
    Stored := 0;
    Started := TRUE;
END_IF;

Back := LREAL_TO_DINT(Length);
IF Reset OR Back > Stored THEN
    Out := Earlier;
ELSIF Back = 0 THEN
    Out := In;
ELSE
    Out := History[(Next - Back + SLOTS) MOD SLOTS];
END_IF;

IF NOT Reset THEN
    History[Next] := In;
    Next := (Next + 1) MOD SLOTS;
    Stored := MIN(Stored + 1, SLOTS);
END_IF;
END_FUNCTION_BLOCK

// Adds Gain · In each second. It leaves a limit as soon as the input turns.
FUNCTION_BLOCK Integrator
VAR_INPUT
    In      : REAL;
    Gain    : REAL := 1.0;
    OutLow  : REAL := -1.0E38;
    OutHigh : REAL := 1.0E38;
    Initial : REAL;
    Reset   : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Started : BOOL;
    State   : LREAL;
END_VAR

ASSERT(OutLow <= OutHigh, 'Integrator: OutLow must not be above OutHigh');
IF Reset OR NOT Started THEN
    State := REAL_TO_LREAL(LIMIT(OutLow, Initial, OutHigh));
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    State := State + REAL_TO_LREAL(Gain) * REAL_TO_LREAL(In) * StepSeconds();
    State := LIMIT(REAL_TO_LREAL(OutLow), State, REAL_TO_LREAL(OutHigh));
END_IF;
Out := LREAL_TO_REAL(State);
END_FUNCTION_BLOCK

// Follows the input, no faster than its two rates.
FUNCTION_BLOCK RateLimiter
VAR_INPUT
    In       : REAL;
    RiseRate : REAL := 1.0;         // per second
    FallRate : REAL := 1.0;         // per second, also positive
    OutLow   : REAL := -1.0E38;
    OutHigh  : REAL := 1.0E38;
    Initial  : REAL;
    Reset    : BOOL;
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Started : BOOL;
    State   : LREAL;
END_VAR
VAR_TEMP
    Target, Rate : LREAL;
END_VAR

ASSERT(RiseRate >= 0.0 AND FallRate >= 0.0, 'RateLimiter: RiseRate and FallRate must not be negative');
ASSERT(OutLow <= OutHigh, 'RateLimiter: OutLow must not be above OutHigh');
IF Reset OR NOT Started THEN
    State := REAL_TO_LREAL(LIMIT(OutLow, Initial, OutHigh));
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    Target := REAL_TO_LREAL(In);
    Rate := REAL_TO_LREAL(SEL(Target > State, FallRate, RiseRate));
    State := MoveTowards(State, Target, Rate * StepSeconds());
    State := LIMIT(REAL_TO_LREAL(OutLow), State, REAL_TO_LREAL(OutHigh));
END_IF;
Out := LREAL_TO_REAL(State);
END_FUNCTION_BLOCK
