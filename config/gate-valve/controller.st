(* A driver for a motor gate valve.

   A press of Open or Close runs the motor to that limit switch. The motor
   rests before it reverses. A travel that takes too long, or both limit
   switches at once, stops it and latches a fault until Stop is pressed. *)

TYPE
    Travel : (Stopped, Opening, Closing);
END_TYPE

VAR_GLOBAL
    // Inputs
    LimitOpen   : BOOL;     // DI1
    LimitClosed : BOOL;     // DI2
    OpenButton  : BOOL;     // DI3
    CloseButton : BOOL;     // DI4
    StopCircuit : BOOL;     // DI5  normally closed, so a broken wire stops too

    // Outputs
    OpenCmd  : BOOL;        // DO1
    CloseCmd : BOOL;        // DO2
    Healthy  : BOOL;        // DO3  drops out on a fault

    // Alarms, for SCADA
    TravelAlarm : BOOL;
    SwitchAlarm : BOOL;
END_VAR

PROGRAM ValveDriver
VAR CONSTANT
    TRAVEL_LIMIT : TIME := T#10s;       // a stroke takes 8 s
    REVERSE_REST : TIME := T#500ms;
    SWITCH_DOUBT : TIME := T#200ms;
END_VAR
VAR
    Wanted       : Travel := Travel#Stopped;
    Overdue      : TON;
    BothSwitches : TON;
    RunningOpen  : TOF;     // on until the motor has come to rest
    RunningShut  : TOF;
END_VAR

Overdue(IN := OpenCmd OR CloseCmd, PT := TRAVEL_LIMIT);
BothSwitches(IN := LimitOpen AND LimitClosed, PT := SWITCH_DOUBT);
TravelAlarm := Overdue.Q OR (TravelAlarm AND StopCircuit);
SwitchAlarm := BothSwitches.Q OR (SwitchAlarm AND StopCircuit);
Healthy     := NOT (TravelAlarm OR SwitchAlarm);

// Stop wins over Close, and Close over Open
IF NOT StopCircuit OR NOT Healthy THEN
    Wanted := Travel#Stopped;
ELSIF CloseButton THEN
    Wanted := Travel#Closing;
ELSIF OpenButton THEN
    Wanted := Travel#Opening;
END_IF;

IF (Wanted = Travel#Opening AND LimitOpen) OR (Wanted = Travel#Closing AND LimitClosed) THEN
    Wanted := Travel#Stopped;
END_IF;

RunningOpen(IN := OpenCmd, PT := REVERSE_REST);
RunningShut(IN := CloseCmd, PT := REVERSE_REST);
OpenCmd  := Wanted = Travel#Opening AND NOT RunningShut.Q;
CloseCmd := Wanted = Travel#Closing AND NOT RunningOpen.Q;

END_PROGRAM
