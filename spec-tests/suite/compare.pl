% Judges Rulebook's answers to the logic programs in cases.pl, with a line or two for each.
% A case is case(Clauses, Goal, Status, Answers, Steps), where Steps is the length of the first answer's derivation.

:- table (p/1, q/2, r/3) as dynamic.

main :-
    consult(cases),
    set_prolog_flag(occurs_check, true),
    forall(case(Clauses, Goal, Status, Answers, Steps), judge(Clauses, Goal, Status, Answers, Steps)).

judge(Clauses, Text, Status, Answers, Steps) :-
    forall(member(Head, [p(_), q(_, _), r(_, _, _)]), retractall(Head)),
    abolish_all_tables,
    forall(member(Source, Clauses), (term_string(Clause, Source), assertz(Clause))),
    term_string(Goal, Text),
    (   same_answers(Goal, Status, Answers), shortest(Goal, Answers, Steps)
    ->  true
    ;   format("differs: ~q ?- ~w: ~w ~q in ~w steps~n", [Clauses, Text, Status, Answers, Steps])
    ).

% Where Rulebook's list is complete, tabling finds the same answers, up to the names of their variables.
same_answers(_, limit, _) :- !,
    writeln(undecided).
same_answers(Goal, _, Texts) :-
    term_variables(Goal, Variables),
    (   within_limit(findall(Variables, Goal, Found))
    ->  maplist(term_string, Given, Texts),
        maplist(numbered, Found, Theirs), sort(Theirs, Sorted),
        maplist(numbered, Given, Ours), msort(Ours, Sorted),
        ( Texts == [] -> writeln('same lack of answers') ; writeln('same answers') )
    ;   writeln(undecided)
    ).

% The first answer has a derivation of that many steps, and no answer has a shorter one.
shortest(Goal, [Text | _], Steps) :- between(1, 8, Steps), !,
    \+ (derives(Goal, Steps, Left), Left > 0),
    term_string(Answer, Text), term_variables(Goal, Variables),
    once((derives(Goal, Steps, 0), Variables =@= Answer)),
    writeln('same shortest length').
shortest(_, _, _).

derives(true, Steps, Steps) :- !.
derives((A, B), Steps, Left) :- !, derives(A, Steps, Middle), derives(B, Middle, Left).
derives(Atom, Steps, Left) :-
    Steps > 0, Fewer is Steps - 1,
    % clause/2 does not always heed the flag for the occur check.
    functor(Atom, Name, Arity), functor(Head, Name, Arity), clause(Head, Body), unify_with_occurs_check(Head, Atom),
    derives(Body, Fewer, Left).

numbered(Term, Copy) :- copy_term(Term, Copy), numbervars(Copy).

within_limit(Goal) :-
    call_with_inference_limit(Goal, 20000, Result),
    Result \== inference_limit_exceeded.
