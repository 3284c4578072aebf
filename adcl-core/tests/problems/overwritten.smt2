; unsat: one phase overwrites a variable without reading it.
(set-logic HORN)
(declare-fun inv (Int Int) Bool)
(assert (forall ((n Int)) (=> (> n 9) (inv 0 n))))
(assert (forall ((i Int) (n Int))
  (=> (inv i n) (inv (+ i 1) (ite (< i 70000) 0 (+ n 1))))))
(assert (forall ((i Int) (n Int))
  (=> (and (inv i n) (> i 0) (= n 80000)) false)))
(check-sat)
