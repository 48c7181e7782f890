(* The standard function blocks of IEC 61131-3. The counters are in counters.st.

   Timers read the clock, so one that is called twice in a scan, or not in
   every scan, still keeps time. *)

TYPE
    CTU  : CTU_INT;
    CTD  : CTD_INT;
    CTUD : CTUD_INT;
    // As Siemens and CODESYS also call them
    TON_TIME : TON;  LTON : TON;
    TOF_TIME : TOF;  LTOF : TOF;
    TP_TIME  : TP;   LTP  : TP;
END_TYPE

// Q follows IN once that has been TRUE for PT.
FUNCTION_BLOCK TON
VAR_INPUT  IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR        M : BOOL; StartTime : TIME; END_VAR
IF NOT IN THEN
    Q := FALSE;
    ET := T#0s;
ELSIF NOT Q THEN
    IF NOT M THEN
        StartTime := TIME();
    END_IF;
    ET := MIN(TIME() - StartTime, PT);
    Q := ET >= PT;
END_IF;
M := IN;
END_FUNCTION_BLOCK

// Q stays TRUE for PT after IN has fallen.
FUNCTION_BLOCK TOF
VAR_INPUT  IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR        M : BOOL; StartTime : TIME; END_VAR
IF IN THEN
    Q := TRUE;
    ET := T#0s;
ELSIF Q THEN
    IF M THEN
        StartTime := TIME();
    END_IF;
    ET := MIN(TIME() - StartTime, PT);
    Q := ET < PT;
END_IF;
M := IN;
END_FUNCTION_BLOCK

// A rise of IN gives a pulse of PT, which nothing shortens or prolongs.
FUNCTION_BLOCK TP
VAR_INPUT  IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR
VAR        M : BOOL; StartTime : TIME; END_VAR
IF IN AND NOT M AND NOT Q THEN
    StartTime := TIME();
    Q := TRUE;
END_IF;
IF Q THEN
    ET := MIN(TIME() - StartTime, PT);
    Q := ET < PT;
END_IF;
IF NOT Q AND NOT IN THEN
    ET := T#0s;
END_IF;
M := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK R_TRIG
VAR_INPUT  CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR        M : BOOL; END_VAR
Q := CLK AND NOT M;
M := CLK;
END_FUNCTION_BLOCK

// As the standard has it, a first call with CLK FALSE counts as a fall.
FUNCTION_BLOCK F_TRIG
VAR_INPUT  CLK : BOOL; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR        M : BOOL; END_VAR
Q := NOT (CLK OR M);
M := NOT CLK;
END_FUNCTION_BLOCK

// Set wins.
FUNCTION_BLOCK SR
VAR_INPUT  S1, R : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
Q1 := S1 OR (Q1 AND NOT R);
END_FUNCTION_BLOCK

// Reset wins.
FUNCTION_BLOCK RS
VAR_INPUT  S, R1 : BOOL; END_VAR
VAR_OUTPUT Q1 : BOOL; END_VAR
Q1 := (S OR Q1) AND NOT R1;
END_FUNCTION_BLOCK
