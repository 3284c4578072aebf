(set-logic HORN) (set-info :source |a b|) (set-option :x "s")
(define-sort N () Int) (define-const k N 10)
(define-fun f ((a Int) (b Bool)) Int (ite b (div a 2) (mod (- a) k)))
(declare-fun |p| (Int Bool) Bool) (declare-const done Bool)
(assert (! (p 0 true) :named start)) ; a fact
(assert (forall ((x Int) (b Bool))
  (let ((y (* x x 3))) (=> (and (p x b) (<= 0 y 99) (distinct x 1 2)) (p (f (+ y 1) b) (xor b true))))))
(assert (not (exists ((x Int)) (or done (and (p x false) (> (abs x) (rem x 7)))))))
(check-sat) (get-model) (exit)
