package main

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
)

// condition reads the tag "if" of v.
func (d *describer) condition(v *types.Var, text string, scope []*field) [][]term {
	if text == "" {
		return nil
	}
	expr, err := parser.ParseExpr(text)
	if err != nil {
		d.fail(v.Pos(), "condition %q: %v", text, err)
		return nil
	}
	var alternatives [][]term
	for _, alternative := range operands(expr, token.LOR) {
		var terms []term
		for _, e := range operands(alternative, token.LAND) {
			terms = append(terms, d.term(v, e, scope))
		}
		alternatives = append(alternatives, terms)
	}
	return alternatives
}

// operands flattens a chain of one operator.
func operands(e ast.Expr, op token.Token) []ast.Expr {
	if b, ok := e.(*ast.BinaryExpr); ok && b.Op == op {
		return append(operands(b.X, op), operands(b.Y, op)...)
	}
	return []ast.Expr{e}
}

var comparisons = []token.Token{token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ}

func (d *describer) term(v *types.Var, e ast.Expr, scope []*field) term {
	at := v.Pos()
	if b, ok := e.(*ast.BinaryExpr); ok && slices.Contains(comparisons, b.Op) {
		t := term{field: d.watch(at, types.ExprString(b.X), scope), op: b.Op.String()}
		result, err := types.Eval(d.fset, v.Pkg(), at, types.ExprString(b.Y))
		if err != nil || result.Value == nil || result.Value.Kind() != constant.Int || t.field.kind != kindUint {
			d.fail(at, "%s does not compare a number with a constant", types.ExprString(e))
			return t
		}
		t.value, _ = constant.Uint64Val(result.Value)
		return t
	}
	not, negated := e.(*ast.UnaryExpr)
	if negated = negated && not.Op == token.NOT; negated {
		e = not.X
	}
	switch f := d.watch(at, types.ExprString(e), scope); {
	case f.optional && negated:
		return term{field: f, op: "absent"}
	case f.optional:
		return term{field: f, op: "present"}
	case f.kind == kindBool && negated:
		return term{field: f, op: "=="}
	case f.kind == kindBool:
		return term{field: f, op: "==", value: 1}
	case f.kind == kindDigits && !negated:
		return term{field: f, op: "!="}
	default:
		d.fail(at, "%s needs a comparison", types.ExprString(e))
		return term{field: f}
	}
}

// watch returns the nearest earlier field of that name, for a later one to depend on.
func (d *describer) watch(at token.Pos, name string, scope []*field) *field {
	for _, f := range slices.Backward(scope) {
		if f.goName == name {
			f.watched = true
			return f
		}
	}
	d.fail(at, "no earlier field is called %s", name)
	return &field{}
}
