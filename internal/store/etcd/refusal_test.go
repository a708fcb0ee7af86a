package etcd

import (
	"context"
	"testing"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/isigw/isigw/internal/store/etcdtest"
	"github.com/isigw/isigw/internal/store/storetest"
)

func repeatedCommit(t *testing.T, config Config, _ *clientv3.Client) {
	var sent []*etcdserverpb.TxnRequest
	config.intercept = onWrite(func(txn *etcdserverpb.TxnRequest, send func() error) error {
		err := send()
		if sent = append(sent, txn); err == nil && len(sent) == 1 {
			return rpctypes.ErrGRPCCanceled // applied, and then the stream was reset
		}
		return err
	})
	s := acquire(t, config)
	storetest.Commit(t, s, put("k", "v"))
	if len(sent) != 2 || sent[0] != sent[1] {
		t.Errorf("the client did not repeat the request by itself: %d were sent", len(sent))
	}
	storetest.Expect(t, s, storetest.Content{"k": "v"})
}

func TestAnAlarmRefusesWritesByNameAndLeavesTheOwner(t *testing.T) {
	t.Parallel()
	cluster := etcdtest.StartTLS(t)
	config := configFor(t, cluster.Endpoints())
	config.TLS = TLS(cluster.Certificates)
	s, want := acquire(t, config), storetest.Content{}
	maintenance := etcdserverpb.NewMaintenanceClient(cluster.Client().ActiveConnection())
	for alarm, cause := range map[etcdserverpb.AlarmType]error{
		etcdserverpb.AlarmType_NOSPACE: rpctypes.ErrNoSpace,
		etcdserverpb.AlarmType_CORRUPT: rpctypes.ErrCorrupt,
	} {
		turn := func(action etcdserverpb.AlarmRequest_AlarmAction) {
			_, err := maintenance.Alarm(t.Context(), &etcdserverpb.AlarmRequest{Action: action, Alarm: alarm})
			must(t, err)
		}
		turn(etcdserverpb.AlarmRequest_ACTIVATE)
		ctx, cancel := context.WithTimeout(t.Context(), giveUp/4)
		defer cancel()
		wantError(t, s.Commit(ctx, storetest.Series(1)), cause)
		awaitRenewal(t, s)

		standby := &conn{config: config}
		defer standby.close()
		standby.config.Prefix += "-without-an-owner"
		_, _, err := standby.tryAcquire(ctx)
		if wantError(t, err, cause); hopeless(err) {
			t.Errorf("a standby gives up at %v", alarm)
		}

		turn(etcdserverpb.AlarmRequest_DEACTIVATE)
		storetest.Commit(t, s, put(alarm.String(), "over"))
		storetest.Expect(t, s, want.Apply(put(alarm.String(), "over")))
	}
}
