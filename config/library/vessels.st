(* Tanks and heat exchangers. Flows are in m³/s; one below zero counts as none. *)

// The volume integrates three inflows less three outflows, between empty and full.
FUNCTION_BLOCK LiquidTank
VAR_INPUT
    Inflow1, Inflow2, Inflow3    : REAL;
    Outflow1, Outflow2, Outflow3 : REAL;
    Area     : REAL := 1.0;         // m²
    Capacity : REAL := 1.0;         // m³
    Table    : PointTable;          // X m³, Y m; if given, it replaces Area and Capacity
    Initial  : REAL;                // m³
    Reset    : BOOL;
END_VAR
VAR_OUTPUT
    Volume  : REAL;                 // m³
    Level   : REAL;                 // m
    IsEmpty : BOOL;
    IsFull  : BOOL;
END_VAR
VAR
    Started : BOOL;
    Content : LREAL;
END_VAR
VAR_TEMP
    Brim, Inflow, Outflow : REAL;
END_VAR

IF Table.Count = 0 THEN
    ASSERT(Table.X[2] = 0.0, 'LiquidTank: Table has points but no Count');
    ASSERT(Area > 0.0, 'LiquidTank: Area must be above zero');
    Brim := Capacity;
ELSE
    Brim := Table.X[LIMIT(1, Table.Count, 32)];
END_IF;
ASSERT(Brim > 0.0, 'LiquidTank: Capacity, or the last volume in Table, must be above zero');
IF Reset OR NOT Started THEN
    Content := REAL_TO_LREAL(LIMIT(0.0, Initial, Brim));
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    Inflow := MAX(Inflow1, 0.0) + MAX(Inflow2, 0.0) + MAX(Inflow3, 0.0);
    Outflow := MAX(Outflow1, 0.0) + MAX(Outflow2, 0.0) + MAX(Outflow3, 0.0);
    Content := LIMIT(0.0, Content + REAL_TO_LREAL(Inflow - Outflow) * StepSeconds(), REAL_TO_LREAL(Brim));
END_IF;

Volume := LREAL_TO_REAL(Content);
IsEmpty := Volume <= 0.0;
IsFull := Volume >= Brim;
IF Table.Count = 0 THEN
    Level := Volume / Area;
ELSE
    Level := TableValue(Table, Volume);
END_IF;
END_FUNCTION_BLOCK

// A product and a heating medium, each well mixed, with a wall between them.
FUNCTION_BLOCK HeatExchanger
VAR_INPUT
    ProductFlow     : REAL := 0.01;
    MediumFlow      : REAL := 0.02;
    ProductInlet    : REAL := 24.0;     // °C
    MediumInlet     : REAL := 80.0;
    Area            : REAL := 45.0;     // m²
    Transfer        : REAL := 2.0;      // kW/(m²·K)
    ProductHeat     : REAL := 3.9;      // kJ/(kg·K)
    MediumHeat      : REAL := 4.19;
    ProductDensity  : REAL := 1027.0;   // kg/m³
    MediumDensity   : REAL := 1000.0;
    ProductVolume   : REAL := 0.5;      // m³
    MediumVolume    : REAL := 0.2;
    ProductInitial  : REAL := 24.0;     // °C
    MediumInitial   : REAL := 80.0;
    Reset           : BOOL;
END_VAR
VAR_OUTPUT
    ProductOutlet : REAL;               // °C
    MediumOutlet  : REAL;
END_VAR
VAR
    Started         : BOOL;
    Product, Medium : LREAL;            // °C
END_VAR
VAR_TEMP
    // The share of a temperature difference that is closed each second, by flow and through the wall
    ProductFlush, ProductWall, MediumFlush, MediumWall : LREAL;
    Needed, H : LREAL;
    Parts, I  : DINT;
END_VAR

ASSERT(MIN(ProductHeat, MediumHeat, ProductDensity, MediumDensity, ProductVolume, MediumVolume) > 0.0,
    'HeatExchanger: each specific heat, density and volume must be above zero');
ASSERT(Area >= 0.0 AND Transfer >= 0.0, 'HeatExchanger: Area and Transfer must not be negative');
IF Reset OR NOT Started THEN
    Product := REAL_TO_LREAL(ProductInitial);
    Medium := REAL_TO_LREAL(MediumInitial);
    Started := TRUE;
END_IF;

IF NOT Reset THEN
    ProductFlush := REAL_TO_LREAL(MAX(ProductFlow, 0.0) / ProductVolume);
    MediumFlush := REAL_TO_LREAL(MAX(MediumFlow, 0.0) / MediumVolume);
    ProductWall := REAL_TO_LREAL(Transfer * Area / (ProductDensity * ProductHeat * ProductVolume));
    MediumWall := REAL_TO_LREAL(Transfer * Area / (MediumDensity * MediumHeat * MediumVolume));

    // Explicit Euler, in parts no longer than 0.1 s or a tenth of the shorter time constant.
    // Each new temperature is then a mix of old ones, and cannot run away.
    Needed := 10.0 * StepSeconds() * MAX(1.0, ProductFlush + ProductWall, MediumFlush + MediumWall);
    ASSERT(Needed <= 1000.0, 'HeatExchanger: the step is too long for these volumes and flows; shorten it');
    Parts := MAX(1, LREAL_TO_DINT(Needed + 0.499));
    H := StepSeconds() / DINT_TO_LREAL(Parts);
    FOR I := 1 TO Parts DO
        Product := Product + H * (ProductFlush * (REAL_TO_LREAL(ProductInlet) - Product) + ProductWall * (Medium - Product));
        Medium := Medium + H * (MediumFlush * (REAL_TO_LREAL(MediumInlet) - Medium) - MediumWall * (Medium - Product));
    END_FOR;
END_IF;
ProductOutlet := LREAL_TO_REAL(Product);
MediumOutlet := LREAL_TO_REAL(Medium);
END_FUNCTION_BLOCK
