(* The standard counters. library.rs makes a copy for each integer type, with
   its name and its least and greatest value filled in. *)

FUNCTION_BLOCK CTU_ANY_INT
VAR_INPUT  CU, R : BOOL; PV : ANY_INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : ANY_INT; END_VAR
VAR        WasUp : BOOL; END_VAR
IF R THEN
    CV := 0;
ELSIF CU AND NOT WasUp AND CV < PVmax THEN
    CV := CV + 1;
END_IF;
WasUp := CU;
Q := CV >= PV;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD_ANY_INT
VAR_INPUT  CD, LD : BOOL; PV : ANY_INT; END_VAR
VAR_OUTPUT Q : BOOL; CV : ANY_INT; END_VAR
VAR        WasDown : BOOL; END_VAR
IF LD THEN
    CV := PV;
ELSIF CD AND NOT WasDown AND CV > PVmin THEN
    CV := CV - 1;
END_IF;
WasDown := CD;
Q := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD_ANY_INT
VAR_INPUT  CU, CD, R, LD : BOOL; PV : ANY_INT; END_VAR
VAR_OUTPUT QU, QD : BOOL; CV : ANY_INT; END_VAR
VAR        WasUp, WasDown : BOOL; END_VAR
VAR_TEMP   Up, Down : BOOL; END_VAR
Up := CU AND NOT WasUp;
Down := CD AND NOT WasDown;
IF R THEN
    CV := 0;
ELSIF LD THEN
    CV := PV;
ELSIF Up AND NOT Down AND CV < PVmax THEN
    CV := CV + 1;
ELSIF Down AND NOT Up AND CV > PVmin THEN
    CV := CV - 1;
END_IF;
WasUp := CU;
WasDown := CD;
QU := CV >= PV;
QD := CV <= 0;
END_FUNCTION_BLOCK
