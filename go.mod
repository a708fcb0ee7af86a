module github.com/isigw/isigw

go 1.26.0
