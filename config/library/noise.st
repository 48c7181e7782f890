(* Random numbers. The same seed gives the same values, so give each instance
   its own. A seed is read on the first call and during Reset. *)

// r := (Multiplier · r + Increment) MOD Modulus. With the defaults it repeats
// after 2325 values: it is here to match models that use it, and not for noise.
FUNCTION_BLOCK CongruentialGenerator
VAR_INPUT
    Multiplier : DINT := 69069;
    Increment  : DINT := 7;
    Modulus    : DINT := 32767;
    Seed       : DINT := 7;
    Reset      : BOOL;
END_VAR
VAR_OUTPUT
    Out : DINT;
END_VAR
VAR
    Started : BOOL;
END_VAR
VAR_TEMP
    Wide : LINT;
END_VAR

ASSERT(Modulus > 0, 'CongruentialGenerator: Modulus must be above zero');
ASSERT(MIN(Multiplier, Increment, Seed) >= 0, 'CongruentialGenerator: Multiplier, Increment and Seed must not be negative');
IF Reset OR NOT Started THEN
    Out := Seed MOD Modulus;
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    Wide := DINT_TO_LINT(Multiplier) * DINT_TO_LINT(Out) + DINT_TO_LINT(Increment);
    Out := LINT_TO_DINT(Wide MOD DINT_TO_LINT(Modulus));
END_IF;
END_FUNCTION_BLOCK

// A new number between 0 and 1, and never either, on each call.
// It is the combined generator of L'Ecuyer (1988), with a period of about 2E18.
FUNCTION_BLOCK RandomFraction
VAR_INPUT
    Seed  : DINT := 1;
    Reset : BOOL;
END_VAR
VAR_OUTPUT
    Out : LREAL;
END_VAR
VAR CONSTANT
    MODULUS_A : LINT := 2147483563;
    MODULUS_B : LINT := 2147483399;
    SPREAD    : LINT := 1327217885; // sets neighbouring seeds far apart
END_VAR
VAR
    Started : BOOL;
    A, B    : LINT;
END_VAR

ASSERT(Seed >= 0, 'noise: Seed must not be negative');
IF Reset OR NOT Started THEN
    A := 1 + (DINT_TO_LINT(Seed) * SPREAD) MOD (MODULUS_A - 1);
    B := SPREAD;
    Started := TRUE;
END_IF;

IF Reset THEN
    Out := 0.5;
ELSE
    A := (40014 * A) MOD MODULUS_A;
    B := (40692 * B) MOD MODULUS_B;
    Out := LINT_TO_LREAL(1 + (A - B + MODULUS_A - 1) MOD (MODULUS_A - 1)) / LINT_TO_LREAL(MODULUS_A);
END_IF;
END_FUNCTION_BLOCK

// Adds noise that is spread evenly between Low and High.
FUNCTION_BLOCK UniformNoise
VAR_INPUT
    In    : REAL;
    Low   : REAL := -1.0;
    High  : REAL := 1.0;
    Seed  : DINT := 1;
    Reset : BOOL;                   // no noise while TRUE
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR
    Draw : RandomFraction;
END_VAR

ASSERT(Low <= High, 'UniformNoise: Low must not be above High');
Draw(Seed := Seed, Reset := Reset);
IF Reset THEN
    Out := In;
ELSE
    Out := In + LIMIT(Low, Low + (High - Low) * LREAL_TO_REAL(Draw.Out), High);
END_IF;
END_FUNCTION_BLOCK

// Adds noise with a normal distribution, by the Box-Muller transform.
FUNCTION_BLOCK GaussianNoise
VAR_INPUT
    In        : REAL;
    Deviation : REAL := 1.0;        // the standard deviation
    Seed      : DINT := 1;
    Reset     : BOOL;               // no noise while TRUE
END_VAR
VAR_OUTPUT
    Out : REAL;
END_VAR
VAR CONSTANT
    FULL_TURN : LREAL := 6.283185307179586;
END_VAR
VAR
    Draw : RandomFraction;
END_VAR
VAR_TEMP
    Radius : LREAL;
END_VAR

ASSERT(Deviation >= 0.0, 'GaussianNoise: Deviation must not be negative');
Draw(Seed := Seed, Reset := Reset);
IF Reset THEN
    Out := In;
ELSE
    Radius := SQRT(-2.0 * LN(Draw.Out));
    Draw();
    Out := In + Deviation * LREAL_TO_REAL(Radius * COS(FULL_TURN * Draw.Out));
END_IF;
END_FUNCTION_BLOCK
