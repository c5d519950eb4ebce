package status

import (
	"reflect"
	"testing"
	"time"
)

func seesEveryField[T any](t *testing.T, same func(a, b *T) bool) {
	t.Helper()
	for i := range reflect.TypeFor[T]().NumField() {
		var a, b T
		if !same(&a, &b) {
			t.Fatalf("two empty %T differ", a)
		}
		switch field := reflect.ValueOf(&b).Elem().Field(i); field.Kind() {
		case reflect.String:
			field.SetString("x")
		case reflect.Bool:
			field.SetBool(true)
		case reflect.Uint8:
			field.SetUint(1)
		case reflect.Slice:
			field.Set(reflect.MakeSlice(field.Type(), 1, 1))
		case reflect.Pointer:
			field.Set(reflect.New(field.Type().Elem()))
		default:
			field.Set(reflect.ValueOf(time.Unix(1, 0)))
		}
		if same(&a, &b) {
			t.Errorf("a change of %T.%s goes unseen", a, reflect.TypeFor[T]().Field(i).Name)
		}
	}
}

func TestComparisonsSeeEveryField(t *testing.T) {
	seesEveryField(t, sameState)
	seesEveryField(t, sameFaults)
}
